"""Pure models of road noise: arrays and tables in, arrays and tables out."""
