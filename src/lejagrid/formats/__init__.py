"""Files as people and programs save them: text, numbers, CSV and YAML."""
