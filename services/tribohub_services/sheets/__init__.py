"""Tables as people save them, in text or xlsx. Where two readings differ, neither is taken.

`files.sheets_in` gives a file's rows of cells, `layout.table_in` finds the table among them, and
`columns.read_columns` turns some of its columns into SI. Rows are streamed. For millions of
cells, `blocks.read_block` gives them all as one array. Where each row is a record under known
headings, and may hold no number at all, `records.records_in` finds the table instead.
"""
