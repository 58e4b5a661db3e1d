"""Copies of the course for other people.

students   a chapter without its solutions
folders    the master or the student edition, as files
handouts   the record of what a folder was given
updating   brings such a folder up to date
"""
