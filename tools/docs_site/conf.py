"""Sphinx's settings. The pages are plain Markdown, so that they read as well on a git host."""

from importlib import metadata

project = "somwidgets"
release = metadata.version(project)

# The notebooks are there only to be downloaded.
include_patterns = ["index.md", "docs/**"]
extensions = ["myst_parser", "sphinx_copybutton"]
myst_heading_anchors = 4
# Quotes and dashes are often part of a value or a flag.
smartquotes = False
highlight_language = "text"
pygments_dark_style = "github-dark"

html_theme = "furo"
html_title = project
html_static_path = ["static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_show_sphinx = False
html_copy_source = False
html_use_index = False
# Excerpts are fetched, which a browser refuses for pages opened from disk.
html_show_search_summary = False
html_theme_options = {"top_of_page_buttons": []}
