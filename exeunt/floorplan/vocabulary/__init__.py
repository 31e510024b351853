"""What the words in layer names and room labels mean, in many languages."""
