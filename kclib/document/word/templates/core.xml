<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<cp:coreProperties
    xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:dcterms="http://purl.org/dc/terms/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  {# Word's limit for a property is 255 characters. #}
  {% if about.title %}
  <dc:title>{{ about.title[:255] }}</dc:title>
  {% endif %}
  {% if about.subtitle %}
  <dc:subject>{{ about.subtitle[:255] }}</dc:subject>
  {% endif %}
  {% if about.authors %}
  <dc:creator>{{ "; ".join(about.authors)[:255] }}</dc:creator>
  {% endif %}
  {% if about.status %}
  <cp:contentStatus>{{ about.status[:255] }}</cp:contentStatus>
  {% endif %}
  <dcterms:created xsi:type="dcterms:W3CDTF">{{ day }}T00:00:00Z</dcterms:created>
  <dcterms:modified xsi:type="dcterms:W3CDTF">{{ day }}T00:00:00Z</dcterms:modified>
</cp:coreProperties>
