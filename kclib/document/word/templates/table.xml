{# The frame of a table: centred, with columns of fixed widths. #}
<w:tbl>
  <w:tblPr>
    <w:tblStyle w:val="{{ style }}"/>
    <w:tblW w:w="{{ widths | map('twips') | sum }}" w:type="dxa"/>
    <w:jc w:val="center"/>
    <w:tblLayout w:type="fixed"/>
    <w:tblCellMar>
      <w:left w:w="{{ margin | twips }}" w:type="dxa"/>
      <w:right w:w="{{ margin | twips }}" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  <w:tblGrid>
    {% for width in widths %}
    <w:gridCol w:w="{{ width | twips }}"/>
    {% endfor %}
  </w:tblGrid>
  {{ rows | map("safe") | join }}
</w:tbl>
