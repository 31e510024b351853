"""The experiments of the five papers, rerun through ordinary scenarios, with a computed verdict on each claim."""
