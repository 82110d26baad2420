"""A workbook or a folder as one problem: what each sheet is, and how they are joined."""
