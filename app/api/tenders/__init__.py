"""Plans, purchases of many lots, complaints and the register of defaulters."""
