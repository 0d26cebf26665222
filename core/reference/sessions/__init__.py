"""When a market trades: its sessions, and halts within them."""
