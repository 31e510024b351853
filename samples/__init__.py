"""Buildings that we drew, with their scenarios. They install as `exeunt.samples`."""
