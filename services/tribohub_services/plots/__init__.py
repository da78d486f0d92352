"""The plots that the processes declare: each reads a job, and gives a chart as plain data."""
