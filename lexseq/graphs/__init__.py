"""Precedence orders: their forms, and recognising the ones that are easy. Private."""
