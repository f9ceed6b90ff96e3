"""The privacy review: what leaves the building, judged from the upload files themselves."""
