title: shipcalc
author: the shipcalc developers
copyright: "2026"
# Sphinx reads the .ipynb of each pair, which `shipcalc book` fills with fresh outputs.
exclude_patterns: [".*", _build, README.md, data, tests, "notebooks/**.md", "**.ipynb_checkpoints"]
execute:
  execute_notebooks: "off"
bibtex_bibfiles: [book/references.bib]
parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

# Give the GitHub address to switch on the repository, Binder and Colab links.
repository:
  url: ""
  branch: main
launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - shipcalc.publish.extension
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_css_files: [shipcalc.css]
    html_js_files: [scoreboard.js]
    html_static_path: [book/_static]
    # Summaries are fetched page by page, which a browser forbids under file://.
    html_show_search_summary: false
    # Search is in the sidebar already, and would get a bar of its own across the top.
    html_theme_options:
      navbar_persistent: []
    language: en
    myst_heading_anchors: 3
    # Otherwise a description that several parameters share is repeated for each.
    napoleon_use_param: false
    # Comparisons carry their data in a type of their own, beside the HTML that is shown.
    suppress_warnings: [mystnb.unknown_mime_type]
