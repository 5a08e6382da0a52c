"""The report, tables and figures of the reproduction, from its plain findings."""
