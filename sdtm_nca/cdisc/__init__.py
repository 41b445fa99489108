"""The datasets of a submission, their Define-XML, and the checks that they conform."""
