import lexseq


def as_listed(instance, criteria):
    return list(instance.ids)


def gives_up(instance, criteria):
    raise lexseq.UndecidedError("No sequence was found in time.")
