<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# What Word numbers by itself: sections, annexes and the items of lists. body.py refers to them by their ids. #}
{% set patterns = ["%1", "%1.%2", "%1.%2.%3", "%1.%2.%3.%4", "%1.%2.%3.%4.%5"] %}
<w:numbering xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  {# Sections #}
  <w:abstractNum w:abstractNumId="1">
    <w:multiLevelType w:val="multilevel"/>
    {% for level in range(5) %}
    <w:lvl w:ilvl="{{ level }}">
      <w:start w:val="1"/>
      <w:numFmt w:val="decimal"/>
      <w:pStyle w:val="Heading{{ level + 1 }}"/>
      <w:lvlText w:val="{{ patterns[level] }}"/>
      <w:lvlJc w:val="left"/>
      <w:pPr><w:ind w:left="{{ 500 + 160 * level }}" w:hanging="{{ 500 + 160 * level }}"/></w:pPr>
    </w:lvl>
    {% endfor %}
  </w:abstractNum>
  {# Annexes #}
  <w:abstractNum w:abstractNumId="2">
    <w:multiLevelType w:val="multilevel"/>
    <w:lvl w:ilvl="0">
      <w:start w:val="1"/>
      <w:numFmt w:val="upperLetter"/>
      <w:lvlText w:val="Annex %1"/>
      <w:lvlJc w:val="left"/>
      <w:pPr><w:ind w:left="1320" w:hanging="1320"/></w:pPr>
    </w:lvl>
    {% for level in range(1, 5) %}
    <w:lvl w:ilvl="{{ level }}">
      <w:start w:val="1"/>
      <w:numFmt w:val="decimal"/>
      <w:lvlText w:val="{{ patterns[level] }}"/>
      <w:lvlJc w:val="left"/>
      <w:pPr><w:ind w:left="{{ 500 + 160 * level }}" w:hanging="{{ 500 + 160 * level }}"/></w:pPr>
    </w:lvl>
    {% endfor %}
  </w:abstractNum>
  {# Bullets #}
  <w:abstractNum w:abstractNumId="3">
    <w:multiLevelType w:val="multilevel"/>
    {% for level in range(sizes.LEVELS) %}
    <w:lvl w:ilvl="{{ level }}">
      <w:start w:val="1"/>
      <w:numFmt w:val="bullet"/>
      <w:lvlText w:val="{{ loop.cycle('•', '–') }}"/>
      <w:lvlJc w:val="left"/>
      <w:pPr><w:ind w:left="{{ (sizes.INDENT * (level + 1)) | twips }}" w:hanging="240"/></w:pPr>
    </w:lvl>
    {% endfor %}
  </w:abstractNum>
  {# Numbered items #}
  <w:abstractNum w:abstractNumId="4">
    <w:multiLevelType w:val="multilevel"/>
    {% for level in range(sizes.LEVELS) %}
    <w:lvl w:ilvl="{{ level }}">
      <w:start w:val="1"/>
      <w:numFmt w:val="decimal"/>
      <w:lvlText w:val="%{{ level + 1 }}."/>
      <w:lvlJc w:val="left"/>
      <w:pPr><w:ind w:left="{{ (sizes.INDENT * (level + 1)) | twips }}" w:hanging="360"/></w:pPr>
    </w:lvl>
    {% endfor %}
  </w:abstractNum>
  <w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>
  <w:num w:numId="2"><w:abstractNumId w:val="2"/></w:num>
  <w:num w:numId="3"><w:abstractNumId w:val="3"/></w:num>
  {# Each numbered list counts from its own start. #}
  {% for id, (level, start) in lists.items() %}
  <w:num w:numId="{{ id }}">
    <w:abstractNumId w:val="4"/>
    <w:lvlOverride w:ilvl="{{ level }}"><w:startOverride w:val="{{ start }}"/></w:lvlOverride>
  </w:num>
  {% endfor %}
</w:numbering>
