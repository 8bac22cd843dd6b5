{#
  A row without rules: an empty margin, the formula, and its number in the other margin.
  Beside a tab, Word would set the formula small, as it does within a line.
#}
{% set widths = [margin, sizes.TEXT_WIDTH - 2 * margin, margin] %}
{% set rows %}
<w:tr>
  <w:trPr><w:cantSplit/></w:trPr>
  {% for content in ["", formula, number] %}
  <w:tc>
    <w:tcPr>
      <w:tcW w:w="{{ widths[loop.index0] | twips }}" w:type="dxa"/>
      <w:vAlign w:val="center"/>
    </w:tcPr>
    <w:p>
      <w:pPr>
        <w:pStyle w:val="Equation"/>
        <w:spacing w:after="60"/>
        {% if loop.last %}
        <w:jc w:val="right"/>
        {% endif %}
      </w:pPr>
      {{ content | safe }}
    </w:p>
  </w:tc>
  {% endfor %}
</w:tr>
{% endset %}
{% with rows=[rows], style="TableNormal", margin=0 %}
{% include "table.xml" %}
{% endwith %}
