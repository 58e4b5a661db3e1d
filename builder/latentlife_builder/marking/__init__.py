"""From a learning system's download to marks and feedback. nbgrader keeps the marks and takes a person's.

`downloads` sorts the files by student, and `scripts` finds the answers to the `papers` in them. `plans` says
what code to run, the `examiner` runs it, and `findings` says what that shows. `register` keeps the results,
which `review`, `summary` and `feedback` put into words. `session` is the command `mark`.
"""
