<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{#
  Built-in styles have Word's own names, so that its menus know them. The fonts come with Word on Windows and on a Mac.
  Lengths are in twentieths of a point, type sizes in halves, and the widths of rules in eighths.
  w:next is the style of the paragraph that Enter starts, if that is another.
#}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:docDefaults>
    <w:rPrDefault>
      <w:rPr>
        <w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:eastAsia="SimSun" w:cs="Times New Roman"/>
        <w:sz w:val="{{ sizes.TEXT_SIZE | half_points }}"/>
        <w:szCs w:val="{{ sizes.TEXT_SIZE | half_points }}"/>
        <w:lang w:val="en-GB" w:eastAsia="zh-CN"/>
      </w:rPr>
    </w:rPrDefault>
    <w:pPrDefault>
      <w:pPr><w:widowControl/></w:pPr>
    </w:pPrDefault>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal">
    <w:name w:val="Normal"/>
    <w:qFormat/>
  </w:style>
  <w:style w:type="character" w:default="1" w:styleId="DefaultParagraphFont">
    <w:name w:val="Default Paragraph Font"/>
  </w:style>
  <w:style w:type="table" w:default="1" w:styleId="TableNormal">
    <w:name w:val="Normal Table"/>
  </w:style>

  {# The title block, the contents, and what stands on every page #}
  <w:style w:type="paragraph" w:styleId="Title">
    <w:name w:val="Title"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="280" w:after="120" w:line="240" w:lineRule="auto"/></w:pPr>
    <w:rPr>
      <w:b/>
      <w:color w:val="1C3D5F"/>
      <w:sz w:val="42"/><w:szCs w:val="42"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Subtitle">
    <w:name w:val="Subtitle"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="0" w:after="200" w:line="240" w:lineRule="auto"/></w:pPr>
    <w:rPr><w:sz w:val="28"/><w:szCs w:val="28"/></w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Author">
    <w:name w:val="Author"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="80" w:after="40" w:line="240" w:lineRule="auto"/></w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Date">
    <w:name w:val="Date"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="80" w:after="40" w:line="240" w:lineRule="auto"/></w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="TitleRule">
    <w:name w:val="Title Rule"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:pBdr><w:bottom w:val="single" w:sz="8" w:space="0" w:color="1C3D5F"/></w:pBdr>
      <w:spacing w:before="0" w:after="280" w:line="160" w:lineRule="exact"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="TOCHeading">
    <w:name w:val="TOC Heading"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:keepNext/>
      <w:keepLines/>
      <w:spacing w:before="280" w:after="120" w:line="240" w:lineRule="auto"/>
    </w:pPr>
    <w:rPr>
      <w:b/>
      <w:color w:val="1C3D5F"/>
      <w:sz w:val="27"/><w:szCs w:val="27"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="TOC1">
    <w:name w:val="toc 1"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{{ sizes.TEXT_WIDTH | twips }}"/></w:tabs>
      <w:spacing w:before="40" w:after="0" w:line="240" w:lineRule="auto"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="TOC2">
    <w:name w:val="toc 2"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{{ sizes.TEXT_WIDTH | twips }}"/></w:tabs>
      <w:spacing w:before="20" w:after="0" w:line="240" w:lineRule="auto"/>
      <w:ind w:left="400"/>
    </w:pPr>
    <w:rPr><w:sz w:val="20"/><w:szCs w:val="20"/></w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Header">
    <w:name w:val="header"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:pBdr><w:bottom w:val="single" w:sz="4" w:space="4" w:color="828282"/></w:pBdr>
      <w:tabs><w:tab w:val="right" w:pos="{{ sizes.TEXT_WIDTH | twips }}"/></w:tabs>
      <w:spacing w:before="0" w:after="180" w:line="240" w:lineRule="auto"/>
    </w:pPr>
    <w:rPr>
      <w:color w:val="464646"/>
      <w:sz w:val="{{ sizes.HEADER_SIZE | half_points }}"/>
      <w:szCs w:val="{{ sizes.HEADER_SIZE | half_points }}"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Footer">
    <w:name w:val="footer"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:jc w:val="center"/></w:pPr>
    <w:rPr>
      <w:color w:val="464646"/>
      <w:sz w:val="{{ sizes.HEADER_SIZE | half_points }}"/>
      <w:szCs w:val="{{ sizes.HEADER_SIZE | half_points }}"/>
    </w:rPr>
  </w:style>

  {# Headings, which numbering.xml numbers #}
  {% for size, before in [(27, 360), (23, 260), (22, 200), (22, 200), (22, 200)] %}
  <w:style w:type="paragraph" w:styleId="Heading{{ loop.index }}">
    <w:name w:val="heading {{ loop.index }}"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:keepNext/>
      <w:keepLines/>
      <w:numPr>
        <w:ilvl w:val="{{ loop.index0 }}"/>
        <w:numId w:val="1"/>
      </w:numPr>
      <w:spacing w:before="{{ before }}" w:after="120" w:line="240" w:lineRule="auto"/>
      <w:outlineLvl w:val="{{ loop.index0 }}"/>
    </w:pPr>
    <w:rPr>
      <w:b/>
      <w:color w:val="1C3D5F"/>
      <w:sz w:val="{{ size }}"/><w:szCs w:val="{{ size }}"/>
    </w:rPr>
  </w:style>
  {% endfor %}

  {# Text #}
  <w:style w:type="paragraph" w:styleId="BodyText">
    <w:name w:val="Body Text"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:spacing w:before="0" w:after="140" w:line="252" w:lineRule="auto"/>
      <w:jc w:val="both"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Subheading">
    <w:name w:val="Subheading"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:keepNext/>
      <w:keepLines/>
      <w:spacing w:before="120" w:after="80" w:line="240" w:lineRule="auto"/>
    </w:pPr>
    <w:rPr><w:b/></w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="ListParagraph">
    <w:name w:val="List Paragraph"/>
    <w:basedOn w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="0" w:after="60" w:line="252" w:lineRule="auto"/></w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Quote">
    <w:name w:val="Quote"/>
    <w:basedOn w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:pBdr><w:left w:val="single" w:sz="10" w:space="8" w:color="B4B4B4"/></w:pBdr>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Bibliography">
    <w:name w:val="Bibliography"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:spacing w:before="0" w:after="80" w:line="240" w:lineRule="auto"/>
      <w:ind w:left="520" w:hanging="520"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="SourceCode">
    <w:name w:val="Source Code"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:shd w:val="clear" w:color="auto" w:fill="F6F6F6"/>
      <w:spacing w:before="80" w:after="180" w:line="240" w:lineRule="auto"/>
    </w:pPr>
    <w:rPr>
      <w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>
      <w:noProof/>
      <w:sz w:val="{{ sizes.CODE_SIZE | half_points }}"/>
      <w:szCs w:val="{{ sizes.CODE_SIZE | half_points }}"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Divider">
    <w:name w:val="Divider"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr>
      <w:pBdr><w:bottom w:val="single" w:sz="4" w:space="0" w:color="969696"/></w:pBdr>
      <w:spacing w:before="0" w:after="180" w:line="80" w:lineRule="exact"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Equation">
    <w:name w:val="Equation"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:spacing w:before="60" w:after="180" w:line="240" w:lineRule="auto"/>
      <w:jc w:val="center"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="EquationEnd">
    <w:name w:val="Equation End"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="0" w:after="0" w:line="100" w:lineRule="exact"/></w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Figure">
    <w:name w:val="Figure"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="Caption"/>
    <w:qFormat/>
    <w:pPr>
      <w:spacing w:before="200" w:after="80" w:line="240" w:lineRule="auto"/>
      <w:jc w:val="center"/>
    </w:pPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="Caption">
    <w:name w:val="caption"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:keepLines/>
      <w:spacing w:before="200" w:after="100" w:line="240" w:lineRule="auto"/>
      <w:jc w:val="both"/>
    </w:pPr>
    <w:rPr>
      <w:sz w:val="{{ sizes.CAPTION_SIZE | half_points }}"/>
      <w:szCs w:val="{{ sizes.CAPTION_SIZE | half_points }}"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="FootnoteText">
    <w:name w:val="footnote text"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="0" w:after="40" w:line="240" w:lineRule="auto"/></w:pPr>
    <w:rPr><w:sz w:val="18"/><w:szCs w:val="18"/></w:rPr>
  </w:style>

  {# Tables #}
  <w:style w:type="paragraph" w:styleId="TableNote">
    <w:name w:val="Table Note"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr>
      <w:keepLines/>
      <w:spacing w:before="80" w:after="240" w:line="240" w:lineRule="auto"/>
      <w:jc w:val="both"/>
    </w:pPr>
    <w:rPr><w:sz w:val="17"/><w:szCs w:val="17"/></w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="TableEnd">
    <w:name w:val="Table End"/>
    <w:basedOn w:val="Normal"/>
    <w:next w:val="BodyText"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="0" w:after="0" w:line="200" w:lineRule="exact"/></w:pPr>
  </w:style>
  {% for points in sizes.TABLE_SIZES %}
  {% set name = "" if loop.first else " %g" % points %}
  <w:style w:type="paragraph" w:styleId="{{ sizes.table_style('Text', points) }}">
    <w:name w:val="Table Text{{ name }}"/>
    <w:basedOn w:val="Normal"/>
    <w:qFormat/>
    <w:pPr><w:spacing w:before="10" w:after="10" w:line="240" w:lineRule="auto"/></w:pPr>
    <w:rPr>
      <w:sz w:val="{{ points | half_points }}"/>
      <w:szCs w:val="{{ points | half_points }}"/>
    </w:rPr>
  </w:style>
  <w:style w:type="paragraph" w:styleId="{{ sizes.table_style('Group', points) }}">
    <w:name w:val="Table Group{{ name }}"/>
    <w:basedOn w:val="{{ sizes.table_style('Text', points) }}"/>
    <w:qFormat/>
    <w:pPr>
      <w:pBdr><w:bottom w:val="single" w:sz="4" w:space="2" w:color="000000"/></w:pBdr>
      <w:spacing w:before="60" w:after="0" w:line="240" w:lineRule="auto"/>
      <w:jc w:val="center"/>
    </w:pPr>
  </w:style>
  {% endfor %}
  <w:style w:type="table" w:customStyle="1" w:styleId="ReportTable">
    <w:name w:val="Report Table"/>
    <w:basedOn w:val="TableNormal"/>
    <w:tblPr>
      <w:tblBorders>
        <w:top w:val="single" w:sz="6" w:space="0" w:color="000000"/>
        <w:bottom w:val="single" w:sz="6" w:space="0" w:color="000000"/>
      </w:tblBorders>
    </w:tblPr>
  </w:style>

  {# Characters #}
  <w:style w:type="character" w:styleId="Hyperlink">
    <w:name w:val="Hyperlink"/>
    <w:rPr><w:color w:val="1C3D5F"/></w:rPr>
  </w:style>
  {# In black, a call after a number would read as a power. #}
  <w:style w:type="character" w:styleId="FootnoteReference">
    <w:name w:val="footnote reference"/>
    <w:rPr>
      <w:color w:val="1C3D5F"/>
      <w:vertAlign w:val="superscript"/>
    </w:rPr>
  </w:style>
  <w:style w:type="character" w:styleId="Code">
    <w:name w:val="Code"/>
    <w:rPr>
      <w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>
      <w:noProof/>
    </w:rPr>
  </w:style>
  <w:style w:type="character" w:styleId="NotShown">
    <w:name w:val="Not Shown"/>
    <w:rPr><w:color w:val="A61C1C"/></w:rPr>
  </w:style>
  <w:style w:type="character" w:styleId="Simulated">
    <w:name w:val="Simulated"/>
    <w:rPr>
      <w:b/>
      <w:color w:val="FFFFFF"/>
      <w:shd w:val="clear" w:color="auto" w:fill="A61C1C"/>
    </w:rPr>
  </w:style>
</w:styles>
