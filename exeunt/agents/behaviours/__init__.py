"""The behaviours, which adjust the intent that routing proposes. docs/models/behaviours.md gives their order."""
