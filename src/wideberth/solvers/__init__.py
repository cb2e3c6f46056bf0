"""solve(), the table of methods, HiGHS and CBC, and the exact searches."""
