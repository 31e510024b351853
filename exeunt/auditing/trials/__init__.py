"""The runs of an audit, of the building as it is and with changes, and what they show."""
