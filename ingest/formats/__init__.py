"""Turning files into records, rejections and notices, with no database."""
