"""Results for people: sentences, tables, the protocol text, reports and spreadsheets."""
