# Each hook runs the pinned tool in .venv, which ./check makes. To use them: pre-commit install
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: deno-lint
        name: deno lint
        entry: env DENO_NO_UPDATE_CHECK=1 .venv/bin/deno lint
        language: system
        types: [javascript]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^(collection/.*\.py|pyproject\.toml)$
        pass_filenames: false
