def by_column(instance, criteria, column, seed):
    return [job for _, job in sorted(zip(instance.column(column), instance.ids, strict=True))]
