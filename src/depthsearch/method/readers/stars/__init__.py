"""Star catalogues, and the filters that make a scenario's stars of one."""
