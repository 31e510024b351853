"""The behaviours, each of which adjusts the intent that routing proposes. docs/behaviours.md gives their order."""
