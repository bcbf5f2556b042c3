add_library(proto STATIC
    addr.c envelope.c host.c key.c keyring.c link.c local.c name.c settings.c table.c text.c wire.c)
