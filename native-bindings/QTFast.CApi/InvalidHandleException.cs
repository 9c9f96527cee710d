namespace QTFast.CApi;

internal sealed class InvalidHandleException(string message) : Exception(message);
