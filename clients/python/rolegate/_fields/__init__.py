"""What the SQLAlchemy and Django adapters share. Nothing here imports either."""
