"""Every operation, with its path, its examples and its report. One entry offers one."""
