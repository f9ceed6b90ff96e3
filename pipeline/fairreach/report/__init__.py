"""Pages for people: one offline HTML file each, with no script and no small count."""
