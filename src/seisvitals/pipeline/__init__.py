"""Planning and jobs: what is out of date, the work of each rule, and audits."""
