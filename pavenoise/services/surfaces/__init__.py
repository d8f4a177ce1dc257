"""The agency's products, and the surfaces laid with them."""
