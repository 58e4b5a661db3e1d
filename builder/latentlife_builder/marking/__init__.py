"""From chosen exercises to marks and feedback. nbgrader keeps the marks, and takes a person's.

assignments      the command `assign`; `assigned_cells` makes its notebooks, and `grader` calls nbgrader
session          the command `mark`
downloads        sorts the files that were handed in by student
papers, scripts  the notebook that was handed out, and a student's answers in their copy of it
plans            says what code to run; the `examiner` runs it in a `worker`
findings         says what that shows, and `doubts` when a person should look
register         keeps the results; `versions` says what a resubmission changes
review, summary, feedback   put them into words; `prose` sets what a student wrote
"""
