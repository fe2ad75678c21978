"""Reassemble broken wall paintings from photographs of their fragments."""
