"""The methods of three related papers. They use the core, and the core never uses them."""
