"""What a drawing's layers, blocks and labels stand for, from their words and their lines."""
