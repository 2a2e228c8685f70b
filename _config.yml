title: Cedant
author: the Cedant maintainers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, dist, data, lib, tests, tools, README.md, CHANGELOG.md]

execute:
  # The cache would not notice a change in lib/.
  execute_notebooks: force
  timeout: 600

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

html:
  use_repository_button: false
  home_page_in_navbar: false

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    parallel_build: tools
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_css_files: [cedant.css, site.css]
    html_static_path: [lib/cedant/styles, book/_static]
    html_theme_options: {navbar_persistent: [], use_download_button: true}
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_output_stderr: error
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # A reconciliation carries its verdicts as data, beside the HTML that the page shows.
    suppress_warnings: [mystnb.unknown_mime_type]
