from engine.export import Column as Column, Table as Table, numbers as numbers
