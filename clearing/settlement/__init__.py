"""Moving assets between parties, in the own ledger or through an outside depository or bank (CLR-11)."""
