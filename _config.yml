title: Tight Big-Ms, step by step
author: the otslib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, node_modules, .github, "*_cache", .hypothesis, book/assignments, handouts, my_notebooks, submissions, data, otslib, tests, "book/*.py"]
bibtex_bibfiles: [book/references.bib]

# The one place for the repository's address. See "Publishing" in book/reference/contributing.md.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - sphinx_exercise
    - sphinx_proof
    - sphinxarg.ext
  local_extensions:
    downloads: book/tools
    explorers: book
    publishing: book/tools
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    smartquotes_action: qe  # no dashes, so that --flags stay as they are typed
    python_use_unqualified_type_names: true
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    exercise_style: solution_follow_exercise  # a plain title, which opens the solution
    html_context: {default_mode: auto}
    html_css_files: [book.css, print.css]
    html_js_files: [close_contents.js, download.js, fit_equations.js, print.js, wide_tables.js]
    html_static_path: [book/_static]
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
