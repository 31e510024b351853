"""A study: a scenario run over seeds and variants, with its folder, tables and page."""
