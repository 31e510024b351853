"""Who and what each person can see."""
