<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:document
    xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
    xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
  <w:body>
    {{ title | map("safe") | join }}
    {% if contents %}
    {# In this frame, Word offers its button "Update Table". #}
    <w:sdt>
      <w:sdtPr>
        <w:docPartObj>
          <w:docPartGallery w:val="Table of Contents"/>
          <w:docPartUnique/>
        </w:docPartObj>
      </w:sdtPr>
      <w:sdtContent>
        <w:p>
          <w:pPr><w:pStyle w:val="TOCHeading"/></w:pPr>
          <w:r><w:t xml:space="preserve">Contents</w:t></w:r>
        </w:p>
        {# The entries are the result of one field. #}
        {% for entry in contents %}
        <w:p>
          <w:pPr>
            <w:pStyle w:val="TOC{{ entry.level }}"/>
            {% if entry.tab %}
            <w:tabs><w:tab w:val="left" w:pos="{{ entry.tab | twips }}"/></w:tabs>
            {% endif %}
          </w:pPr>
          {% if loop.first %}
          <w:r><w:fldChar w:fldCharType="begin"/></w:r>
          <w:r><w:instrText xml:space="preserve"> TOC \o "1-2" \h \z </w:instrText></w:r>
          <w:r><w:fldChar w:fldCharType="separate"/></w:r>
          {% endif %}
          {{ entry.link | safe }}
          {% if loop.last %}
          <w:r><w:fldChar w:fldCharType="end"/></w:r>
          {% endif %}
        </w:p>
        {% endfor %}
      </w:sdtContent>
    </w:sdt>
    {% endif %}
    {{ blocks | map("safe") | join }}
    {# A4, with the margins of the PDF. #}
    <w:sectPr>
      <w:headerReference w:type="default" r:id="header"/>
      <w:footerReference w:type="default" r:id="footer"/>
      <w:pgSz w:w="{{ sizes.PAGE_WIDTH | twips }}" w:h="{{ sizes.PAGE_HEIGHT | twips }}"/>
      <w:pgMar
          w:top="{{ sizes.TOP_MARGIN | twips }}" w:bottom="{{ sizes.BOTTOM_MARGIN | twips }}"
          w:left="{{ sizes.SIDE_MARGIN | twips }}" w:right="{{ sizes.SIDE_MARGIN | twips }}"
          w:header="840" w:footer="760" w:gutter="0"/>
    </w:sectPr>
  </w:body>
</w:document>
