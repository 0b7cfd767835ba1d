"""Read the workbooks of office programs: .xlsx, .xls and .ods."""
