format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/00_linopy.ipynb
  - caption: The problem
    numbered: 1
    chapters:
      - file: book/01_power_flow.ipynb
      - file: book/02_switching.ipynb
      - file: book/03_big_m.ipynb
  - caption: The method
    numbered: 1
    chapters:
      - file: book/04_shortest_paths.ipynb
      - file: book/05_bounding_problem.ipynb
      - file: book/06_cost_cap.ipynb
      - file: book/07_algorithm.ipynb
  - caption: The evidence
    numbered: 1
    chapters:
      - file: book/08_case_study.ipynb
      - file: book/09_reproduction.ipynb
      - file: book/10_own_network.ipynb
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/11_all_lines.ipynb
      - file: book/12_fast.ipynb
      - file: book/13_own_method.ipynb
      - file: book/14_few_lines.ipynb
      - file: book/15_security.ipynb
  - caption: Your turn
    chapters:
      - file: book/beat_the_solver
  - caption: Appendix
    chapters:
      - file: book/A_speed_up.ipynb
      - file: book/B_open_details.ipynb
      - file: book/C_proofs
      - file: book/D_no_tree
  - caption: Reference
    chapters:
      - file: book/reference/rerunning
      - file: book/reference/teaching
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/map
      - file: book/reference/fast
      - file: book/reference/api
      - file: book/reference/command_line
      - file: book/reference/formats
      - file: book/reference/versions
      - file: book/reference/changelog
      - file: book/reference/cite
      - file: book/reference/bibliography
      - file: book/reference/contributing
