"""Before any job: which days there are, what each holds, and what has to be done again."""
