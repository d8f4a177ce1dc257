"""Documents to hand to stakeholders."""
