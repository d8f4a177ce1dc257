"""What a surface is, how long it lasts, and what lay where and when."""
