"""How surfaces age: trends and forecasts."""
