METHOD = SOURCES = ()


def pictures(detail, results, of_model):
    return of_model
