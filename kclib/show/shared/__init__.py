"""What all reports share: words, tables, the title, the provenance."""
