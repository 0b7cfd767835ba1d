"""What plans and reports both show things with: Gantt charts, colours, wording and templates."""
